// An aggregator that passes: `valc test range.val -- go run median.go`.
//
// With (low + high) / 2 for the midpoint it does not, because that sum can wrap.
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"sort"
)

func median(vector []*uint64) uint64 {
	var reports []uint64
	for _, report := range vector {
		if report != nil {
			reports = append(reports, *report)
		}
	}
	sort.Slice(reports, func(i, j int) bool { return reports[i] < reports[j] })
	low, high := reports[(len(reports)-1)/2], reports[len(reports)/2]
	return low + (high-low)/2
}

func main() {
	lines := json.NewDecoder(os.Stdin)
	for {
		var vector []*uint64
		if lines.Decode(&vector) != nil {
			return
		}
		fmt.Println(median(vector))
	}
}
