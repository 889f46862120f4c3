"""The repositories that Nyala makes from this machine. Each is made only when a target needs it."""

load("//rules/private/albatross:host.bzl", "albatross_host_repository")
load("//rules/private/lambdapi:host.bzl", "lambdapi_host_repository")
load("//rules/private/mercury:host.bzl", "mercury_host_repository")
load("//rules/private/ocaml:host.bzl", "ocaml_host_repository")
load("//rules/private/rocq:host.bzl", "rocq_host_repository")
load("//rules/private/toolchains:choice.bzl", "HAS_OPTIONAL_TOOLCHAINS")
load(":environment.bzl", "environment_repository")
load(":go_tool.bzl", "go_tool_repository")
load(":host.bzl", "absolute_label")
load(":source_repository.bzl", "index_repository")

# buildifier: disable=unnamed-macro
def host_repositories():
    """Declares the repositories."""
    go_tool_repository(name = "nyala_cli", package = "cmd/nyala")
    for name in ["albatross", "generate", "lambdapi", "mercury", "rocq"]:
        go_tool_repository(name = "nyala_%s_runner" % name, package = "rules/private/runner/" + name)
    environment_repository(name = "nyala_environment")
    albatross_host_repository(name = "nyala_albatross")
    lambdapi_host_repository(name = "nyala_lambdapi")
    mercury_host_repository(name = "nyala_mercury")
    ocaml_host_repository(name = "nyala_ocaml")
    rocq_host_repository(name = "nyala_rocq")

# buildifier: disable=unnamed-macro
def nyala_repositories():
    """Declares Nyala's repositories, and registers the toolchains of the installed compilers."""
    host_repositories()
    index_repository(name = "nyala_indexes")
    native.register_toolchains(absolute_label(Label("//rules/private/toolchains:all" if HAS_OPTIONAL_TOOLCHAINS else "//rules/toolchains:all")))
