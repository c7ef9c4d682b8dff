// Package solver turns one machine's jobs into a plan: a promise for each job,
// and a structure whose every sequence keeps all the promises.
//
// [Solve] works on the worst case of each job, in three steps:
//
//  1. It finds the least maximum lateness, as [Optimum] does, and a sequence that
//     reaches it: the witness.
//  2. It sets the promises, changing the witness so that it keeps them.
//  3. It widens the witness into tops and pyramids, and checks the result with the
//     exact bound of package plan.
//
// The package is pure. Searches stop on a work budget and not on a clock, so the
// same jobs give the same plan, in whatever order they are listed.
package solver
