// Package gen writes the Ninja manifest for a plan. It serves the nyala command:
// its arguments are of internal types, so other programs have no use for it.
//
// The manifest has two parts. The entry, build.ninja, has Nyala compare the sources, the environment and the
// installed libraries with what it saw last, on every run; time stamps alone would miss an older copy put in a
// file's place. The steps are in a file of their own, which nyala build gives to Ninja after the same comparison.
package gen
