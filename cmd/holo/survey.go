package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/present/output"
)

type surveyOptions struct {
	config    configFlags
	job       output.Job
	residuals string
}

func newSurveyCommand(con *console) *cobra.Command {
	var opts surveyOptions
	cmd := &cobra.Command{
		Use:   "survey TARGETS --config FILE --out DIR",
		Short: "Turn surveyed targets into a surface map, adjuster moves and a report",
		Long: `Survey fits the best paraboloid to x, y, z targets from photogrammetry, a laser
tracker, a theodolite or a structural model, in any rigid frame, and rejects
outliers. It writes the same files in DIR as holo reduce does.

TARGETS is a table with columns such as x_mm, y_mm and z_mm. It may also have
name, panel, nominal_x_m and nominal_y_m, stand_off_mm and sigma_um.

A dish's shape does not show which way up it is, or whether it is mirrored, so
moves need one of these:

  a panel column, or nominal_x and nominal_y, for some or all of the targets
  --up, with --handedness
  --reference and --reference-angle-deg, with --handedness
  --aligned`,
		Example: `  holo survey labelled.csv --config holo.toml --out rough
  holo survey tracker.txt --up +z --handedness right --stand-off-mm 19.05 --out rough
  holo survey cloud.xyz --columns x,y,z --unit mm --up=-y --handedness left --out rough
  holo survey gravity.csv --aligned --focal-length fixed --out model`,
		Args: explained(cobra.ExactArgs(1), "name one table of targets"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runSurvey(cmd.Context(), con, opts, args[0])
		},
	}
	addOutputFlags(cmd, &opts.job)
	opts.config.add(cmd)
	opts.config.bind(cmd, "unit", "survey.unit", "`UNIT` of columns whose headings give none: m, cm, mm, um, in or ft", "m", "cm", "mm", "um", "in", "ft")
	opts.config.bind(cmd, "columns", "survey.columns", "`HEADINGS` of a table that has none, such as name,x_mm,y_mm,z_mm")
	opts.config.bind(cmd, "stand-off-mm", "survey.stand_off_mm", "height of a target's centre above the surface, in `MM`")
	opts.config.bind(cmd, "up", "survey.up", "`DIRECTION` toward the top of the dish, such as +z or 0,0.6,0.8", "+x", "-x", "+y", "-y", "+z", "-z")
	opts.config.bind(cmd, "reference", "survey.reference", "`NAME` of a target near the rim whose angle is known")
	opts.config.bind(cmd, "reference-angle-deg", "survey.reference_angle_deg", "its angle in `DEGREES`, seen from in front: 0 is right, 90 the top")
	opts.config.bind(cmd, "handedness", "survey.handedness", "`HAND` of the survey's x, y, z: right or left", "right", "left")
	opts.config.bind(cmd, "focal-length", "survey.focal_length", "`MODE`: free (the default) or fixed", "free", "fixed")
	opts.config.bind(cmd, "elevation-deg", "measurement.source_el_deg", "elevation of the dish during the survey, in `DEGREES`")
	opts.config.bindSwitch(cmd, "aligned", "survey.aligned", "the survey's frame is the antenna's")
	cmd.Flags().StringVar(&opts.residuals, "residuals", "", "also write each target's place, error and status to the CSV `FILE`")
	return cmd
}

func runSurvey(ctx context.Context, con *console, opts surveyOptions, path string) (err error) {
	job := opts.job
	if job.Config, err = opts.config.load(con); err != nil {
		return err
	}
	if err := checkResiduals(opts.residuals, path, job.Force); err != nil {
		return err
	}
	summary, extras, err := analyser(holo.Survey).run(ctx, job, []string{path}, nil)
	if err != nil {
		return err
	}
	survey := extras[0].(*output.Survey)
	con.notef("Used %d of %d targets. The focal length is %.5f m.", survey.Used, survey.Targets, survey.FocalLengthM)
	if err := con.summary(job.Dir, summary); err != nil || opts.residuals == "" {
		return err
	}
	if err := atomicfile.Write(opts.residuals, survey.Sheet().WriteCSV); err != nil {
		return withStatus(exitPartial, fmt.Errorf("--residuals: %w", err))
	}
	return nil
}

// checkResiduals refuses a --residuals that would replace the targets or, without force, anything else.
func checkResiduals(path, targets string, force bool) error {
	existing, err := os.Stat(path)
	if path == "" || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if input, _ := os.Stat(targets); err == nil && os.SameFile(existing, input) {
		return usagef("--residuals names the table of targets itself: give another file")
	}
	if err == nil && !force {
		return fmt.Errorf("%s exists already: give another --residuals, or --force to overwrite", path)
	}
	return err
}
