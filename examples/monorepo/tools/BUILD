load("@gazelle//:def.bzl", "DEFAULT_LANGUAGES", "gazelle", "gazelle_binary")

gazelle_binary(
    name = "gazelle_binary",
    languages = DEFAULT_LANGUAGES + ["@nyala//gazelle"],
    version = 1,
    visibility = ["//:__pkg__"],
)

gazelle(
    name = "gazelle",
    # This has Bazel fetch the library, so that Gazelle knows its modules.
    data = ["@lists//:nyala-index.json"],
    gazelle = ":gazelle_binary",
    visibility = ["//:__pkg__"],
)
