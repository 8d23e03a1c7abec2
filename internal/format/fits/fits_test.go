package fits

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/testkit/need"
	"github.com/radio-holography/holo/internal/testkit/property"
)

var longName = strings.Repeat("O'Brien's / dish ", 9) + "é\n&"

func sample(t testing.TB) []byte {
	var file bytes.Buffer
	err := Write(&file,
		Image{Width: 3, Height: 2, Pixels: []float64{1, 2, 3, 4, 5, math.NaN()}, Header: Header{
			Text("OBJECT", longName, "a comment"), Number("SMALL", 1e-7, strings.Repeat("long ", 30)), Number("WHOLE", 3, ""),
			Number("ABSENT", math.NaN(), ""), Integer("COUNT", -4, ""), Logical("FLAG", false, ""), Comment(strings.Repeat("word ", 40)),
		}},
		Image{Name: "PHASE", Width: 1, Height: 2, Pixels: []float64{0.1, -1e300}, Double: true})
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func python(t *testing.T, script, path string) string {
	out, err := exec.Command(need.Python(t, "astropy"), "-W", "error", "-c", "import sys, numpy as np\nfrom astropy.io import fits\n"+script, path).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return string(out)
}

func TestOtherProgramsAcceptWhatIsWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.fits")
	if err := os.WriteFile(path, sample(t), 0o600); err != nil {
		t.Fatal(err)
	}
	if out, err := exec.Command(need.Program(t, "fitsverify", "fitsverify"), path).CombinedOutput(); err != nil {
		t.Errorf("fitsverify: %v\n%s", err, out)
	}
	got := python(t, `with fits.open(sys.argv[1]) as f:
    f.verify('exception')
    h = f[0].header
    print(f[0].data.tolist(), f['PHASE'].data.tolist(), h['SMALL'], h['WHOLE'], 'ABSENT' in h, h['COUNT'], h['FLAG'], h['OBJECT'])`, path)
	want := "[[1.0, 2.0, 3.0], [4.0, 5.0, nan]] [[0.1], [-1e+300]] 1e-07 3.0 False -4 False " + strings.Repeat("O'Brien's / dish ", 9) + `\u00e9\n&` + "\n"
	if got != want {
		t.Errorf("astropy read\n%swant\n%s", got, want)
	}
}

func TestReadsWhatAstropyWrites(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.fits.gz")
	python(t, `a = np.array([[1, 2, 3], [4, 5, 200]])
hdus = [fits.PrimaryHDU()] + [fits.ImageHDU(a.astype(k)) for k in 'u1 i2 u2 i4 i8 f4 f8'.split()]
scaled = fits.ImageHDU(a.astype('i2'))
scaled.header.update(BSCALE=0.5, BZERO=-1, BLANK=200)
columns = [fits.Column('name', '5A', array=['a', 'b']), fits.Column('bits', '11X', array=np.zeros((2, 11), bool)),
    fits.Column('u', 'D', unit='deg', array=[0.1, -0.2]), fits.Column('pair', '2J', null=-9, array=[[1, 2], [-9, 4]])]
fits.HDUList(hdus + [scaled, fits.BinTableHDU.from_columns(columns, name='MAP')]).writeto(sys.argv[1])`, path)
	data, _ := os.ReadFile(path)
	hdus, err := Read(bytes.NewReader(data))
	if err != nil || len(hdus) != 10 || hdus[0].IsImage() {
		t.Fatalf("%d HDUs, %v", len(hdus), err)
	}
	for _, hdu := range hdus[1:8] {
		if got := fmt.Sprint(hdu.Axes, hdu.Pixels()); got != "[3 2] [1 2 3 4 5 200]" {
			t.Errorf("BITPIX %d: %s", hdu.bitpix, got)
		}
	}
	u, unit, err1 := hdus[9].Column("U")
	pair, _, err2 := hdus[9].Column("pair")
	if got := fmt.Sprintln(hdus[8].Pixels(), hdus[9].Name(), u, unit, pair, err1, err2); got != "[-0.5 0 0.5 1 1.5 NaN] MAP [0.1 -0.2] deg [1 2 NaN 4] <nil> <nil>\n" {
		t.Error(got)
	}
	if _, _, err := hdus[9].Column("name"); err == nil {
		t.Error("text was read as numbers")
	}
}

func TestCardsReadBack(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		text, number := rapid.StringMatching(`[a-c'&/= ]{0,200}`).Draw(t, "text"), rapid.Float64().Draw(t, "number")
		var file bytes.Buffer
		err := Write(&file, Image{Width: 1, Height: 1, Pixels: []float64{0}, Header: Header{Text("T", text, text), Number("N", number, text)}})
		hdus, readErr := Read(&file)
		if err != nil || readErr != nil {
			t.Fatal(err, readErr)
		}
		if h := hdus[0].Header; strings.TrimRight(h.Text("T"), " ") != strings.TrimRight(text, " ") || h.NumberOr("N", math.NaN()) != number {
			t.Fatalf("read back %q and %s", h.Text("T"), h.Text("N"))
		}
	})
}

func TestCutOffAndOversizedFiles(t *testing.T) {
	whole := sample(t)
	for _, n := range []int{100, blockBytes, blockBytes + 20, 2*blockBytes + 3, 2*blockBytes + 500, 3*blockBytes + 15} {
		if _, err := Read(bytes.NewReader(whole[:n])); !errors.Is(err, errCutOff) {
			t.Errorf("%d bytes: %v", n, err)
		}
	}
	huge := bytes.Replace(whole, []byte("NAXIS1  =                    3"), []byte("NAXIS1  =           2000000000"), 1)
	if _, err := Read(bytes.NewReader(huge)); !errors.As(err, new(*limits.Error)) {
		t.Errorf("a huge axis: %v", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample(f))
	primary, _ := encodeHeader(Header{Logical("SIMPLE", true, ""), Integer("BITPIX", 8, ""), Integer("NAXIS", 0, "")})
	table, _ := encodeHeader(Header{Text("XTENSION", "BINTABLE", ""), Integer("BITPIX", 8, ""), Integer("NAXIS", 2, ""), Integer("NAXIS1", 8, ""),
		Integer("NAXIS2", 1, ""), Integer("PCOUNT", 0, ""), Integer("TFIELDS", 1, ""), Text("TTYPE1", "U", ""), Text("TFORM1", "2E", "")})
	f.Add(append(append(primary, table...), "12345678"...))
	f.Fuzz(func(t *testing.T, data []byte) {
		hdus, _ := Read(bytes.NewReader(data))
		for _, hdu := range hdus {
			if values, _, _ := hdu.Column("U"); len(values)+len(hdu.Pixels()) > 1100*len(data) {
				t.Error("more values than gzip could hold")
			}
		}
	})
}
