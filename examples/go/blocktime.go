package blocktime

//go:generate valc build time.val --emit go --package blocktime -o lambda.go

import "errors"

// Validator is a member of the validator set, with its vote if the block has one.
type Validator struct {
	// Power comes from the validator set, and never from the block.
	Power uint64
	// Clock is in Unix milliseconds. It is nil unless the vote's signature has been checked.
	Clock *int64
}

// ErrNoQuorum says that the votes are no ground for a time.
var ErrNoQuorum = errors.New("the votes have too little power")

// BlockTime is a time between two honest clocks, if less than a third of the power is faulty.
func BlockTime(validators []Validator) (int64, error) {
	vector, stakes := make([]*Input, len(validators)), make([]uint64, len(validators))
	var total uint64
	for place, validator := range validators {
		vector[place], stakes[place] = validator.Clock, validator.Power
		total += validator.Power
	}
	// Decide refuses a total that has wrapped around, or that is 0.
	time, ok := Decide(vector, stakes, (total-1)/3)
	if !ok {
		return 0, ErrNoQuorum
	}
	return time, nil
}
