package blocktime

import (
	"math"
	"testing"
)

func voted(power uint64, clock int64) Validator {
	return Validator{Power: power, Clock: &clock}
}

func TestALiarCannotMoveTheTime(t *testing.T) {
	for lie, expected := range map[int64]int64{math.MinInt64: 1000, math.MaxInt64: 1010} {
		time, err := BlockTime([]Validator{voted(33, lie), voted(20, 1000), voted(14, 1010), {Power: 33}})
		if err != nil || time != expected {
			t.Errorf("with the lie %d, the time is %d (%v), and not %d", lie, time, err, expected)
		}
	}
}

func TestTwoThirdsAreNoQuorum(t *testing.T) {
	if _, err := BlockTime([]Validator{voted(33, 1000), voted(33, 1010), {Power: 33}}); err != ErrNoQuorum {
		t.Errorf("the error is %v", err)
	}
}
