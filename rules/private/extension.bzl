"""The module extension, in a file that Bazel 4 never loads."""

load(":repositories.bzl", "host_repositories")

def _impl(_ctx):
    host_repositories()

host = module_extension(implementation = _impl, doc = "Builds Nyala's tools, and finds the installed compilers.")
