// Mirror prints each of its arguments, followed by its reverse. Palindrome.v proves that to be a palindrome.
package main

import (
	"fmt"
	"os"
	"slices"
)

func main() {
	for _, word := range os.Args[1:] {
		reverse := []rune(word)
		slices.Reverse(reverse)
		fmt.Println(word + string(reverse))
	}
}
