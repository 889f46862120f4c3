// Package manifest writes the Ninja files for a plan.
//
// The manifest has two parts. The entry, build.ninja, has Nyala compare the sources, the environment and the
// installed libraries with what it saw last, on every run; time stamps alone would miss an older copy put in a
// file's place. The steps are in a file of their own, which nyala build gives to Ninja after the same comparison.
package manifest
