package project

import (
	"slices"
	"strings"
)

// commandFlags take a shell command, which the checker gives the rewrite rules to judge.
var commandFlags = []string{"--confluence", "--termination"}

// abbreviates reports whether the checker takes a flag, with or without a value, for a long one.
func abbreviates(flag, long string) bool {
	name, _, _ := strings.Cut(flag, "=")
	return len(name) > len("--") && strings.HasPrefix(long, name)
}

// SkipsTyping tells the flag that lets rules pass unchecked.
func SkipsTyping(flag string) bool { return abbreviates(flag, "--no-sr-check") }

// EditCommands returns the flags with each shell command in them replaced.
func EditCommands(flags []string, edit func(command string) string) []string {
	flags = slices.Clone(flags)
	for i := 0; i < len(flags); i++ {
		if !slices.ContainsFunc(commandFlags, func(long string) bool { return abbreviates(flags[i], long) }) {
			continue
		}
		if name, command, joined := strings.Cut(flags[i], "="); joined {
			flags[i] = name + "=" + edit(command)
		} else if i++; i < len(flags) {
			flags[i] = edit(flags[i])
		}
	}
	return flags
}

// CommandWords returns the words of a shell command that could name a file or a program: all of them,
// those of a comment too, and what follows the = of an option. Nothing is expanded.
func CommandWords(command string) (words []string) {
	var word []byte
	var quote byte
	end := func() {
		if _, value, _ := strings.Cut(string(word), "="); value != "" {
			words = append(words, value)
		}
		if len(word) > 0 {
			words, word = append(words, string(word)), word[:0]
		}
	}
	for i := 0; i < len(command); i++ {
		switch c := command[i]; {
		case c == '\\' && i+1 < len(command) && (quote == 0 || quote == '"' && strings.IndexByte("\"\\$`", command[i+1]) >= 0):
			i++
			word = append(word, command[i])
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && strings.IndexByte(" \t\n;&|<>()`", c) >= 0:
			end()
		default:
			word = append(word, c)
		}
	}
	end()
	return words
}

// ShellWord spells a text so that the shell takes it for one word.
func ShellWord(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// InDir makes a shell command run in a directory.
func InDir(dir, command string) string {
	if dir == "." {
		return command
	}
	return "cd " + ShellWord("./"+dir) + " || exit; " + command
}
