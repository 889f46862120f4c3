"""The repositories that Nyala makes from this machine. Each is made only when a target needs it."""

load("//rules/private/albatross:host.bzl", "albatross_host_repository")
load("//rules/private/lambdapi:host.bzl", "lambdapi_host_repository")
load("//rules/private/mercury:host.bzl", "mercury_host_repository")
load("//rules/private/ocaml:host.bzl", "ocaml_host_repository")
load("//rules/private/rocq:host.bzl", "rocq_host_repository")
load(":go_tool.bzl", "go_tool_repository")
load(":host.bzl", "absolute_label")

# buildifier: disable=unnamed-macro
def host_repositories():
    """Declares the repositories."""
    go_tool_repository(name = "nyala_cli", package = "cmd/nyala")
    go_tool_repository(name = "nyala_runner", package = "rules/private/runner")
    albatross_host_repository(name = "nyala_albatross")
    lambdapi_host_repository(name = "nyala_lambdapi")
    mercury_host_repository(name = "nyala_mercury")
    ocaml_host_repository(name = "nyala_ocaml")
    rocq_host_repository(name = "nyala_rocq")

# buildifier: disable=unnamed-macro
def nyala_repositories():
    """Declares Nyala's repositories, and registers the toolchains of the installed compilers."""
    host_repositories()
    native.register_toolchains(absolute_label(Label("//rules/toolchains:all")))
