// The weighted median of 150 members: valc's Λ beside the plain way.
// `scripts/bench-targets` generates the two packages, and runs it.
package bench

import (
	"math/rand"
	"sort"
	"testing"

	"bench/counted"
	"bench/median"
)

const members, rounds = 150, 64

type round struct {
	vector []*int64
	stakes []uint64
	faults uint64
}

// Several rounds, so that the processor cannot learn the branches of one.
func drawRounds() (all [rounds]round) {
	random := rand.New(rand.NewSource(1))
	for place := range all {
		var total uint64
		for member := 0; member < members; member++ {
			time, stake := 1_700_000_000_000+random.Int63n(5000), 1+uint64(random.Int63n(1_000_000_000))
			all[place].vector, all[place].stakes = append(all[place].vector, &time), append(all[place].stakes, stake)
			total += stake
		}
		all[place].faults = (total - 1) / 3
	}
	return all
}

func plain(vector []*int64, stakes []uint64, _ uint64) (int64, bool) {
	type vote struct {
		time  int64
		stake uint64
	}
	var total, seen uint64
	votes := make([]vote, 0, len(vector))
	for member, time := range vector {
		if time != nil {
			votes = append(votes, vote{*time, stakes[member]})
			total += stakes[member]
		}
	}
	sort.Slice(votes, func(i, j int) bool { return votes[i].time < votes[j].time })
	for _, vote := range votes {
		if seen += vote.stake; seen >= (total+1)/2 {
			return vote.time, true
		}
	}
	return 0, false
}

func measure(b *testing.B, decide func([]*int64, []uint64, uint64) (int64, bool)) {
	all := drawRounds()
	for _, it := range all {
		expected, _ := plain(it.vector, it.stakes, it.faults)
		if found, ok := decide(it.vector, it.stakes, it.faults); !ok || found != expected {
			b.Fatalf("%d is not the median, which is %d", found, expected)
		}
	}
	b.ReportAllocs()
	b.ResetTimer()
	for step := 0; step < b.N; step++ {
		it := &all[step%rounds]
		decide(it.vector, it.stakes, it.faults)
	}
}

func BenchmarkMedian(b *testing.B)         { measure(b, median.Decide) }
func BenchmarkWrittenAsCount(b *testing.B) { measure(b, counted.Decide) }
func BenchmarkSortSlice(b *testing.B)      { measure(b, plain) }
