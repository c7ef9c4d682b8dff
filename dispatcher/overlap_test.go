package dispatcher

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leeway-scheduling/leeway/config"
)

func TestSharedMachineAgreesWithBruteForce(t *testing.T) {
	t.Parallel()
	tokens := []string{""}
	for i := 0; len(tokens[i]) < 4; i++ {
		for _, c := range "abcz" {
			tokens = append(tokens, tokens[i]+string(c))
		}
	}
	items := []string{"a", "b", "*", "*", "?", "[ab]", "[^a]", "[b-c]", "[^a-c]", `\c`}
	random := rand.New(rand.NewPCG(1, 1))
	draw := func() config.Group {
		var pattern string
		for range 1 + random.IntN(3) {
			pattern += items[random.IntN(len(items))]
		}
		return config.Group{Machines: []string{pattern}}
	}
	for range 300 {
		a, b := draw(), draw()
		both := func(token string) bool { return a.Owns(token) && b.Owns(token) }
		token, found := sharedMachine(a, b)
		if found != slices.ContainsFunc(tokens[1:], both) || found && !both(token) {
			t.Fatalf("sharedMachine(%s, %s) = %q, %v", a.Machines, b.Machines, token, found)
		}
	}
}
