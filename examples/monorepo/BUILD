load("@nyala//rules:gazelle.bzl", "nyala_gazelle_test")

# gazelle:prefix example.com/mono
alias(
    name = "gazelle",
    actual = "//tools:gazelle",
)

nyala_gazelle_test(name = "build_files_test")
