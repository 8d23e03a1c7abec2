package finding

import "testing"

func TestAPowerMapKeepsEveryDoubtButAJumpInPhase(t *testing.T) {
	kept := List{PhaseJump(1, 2), ScrambledTimes()}.ForPower()
	if len(kept) != 1 || kept[0].Kind != "scrambled_times" {
		t.Errorf("kept %v", kept)
	}
}
