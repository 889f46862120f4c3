"""The module extension, in a file that Bazel 4 never loads."""

load(":repositories.bzl", "host_repositories")

def _impl(ctx):
    host_repositories()
    return ctx.extension_metadata(reproducible = True)

host = module_extension(implementation = _impl, doc = "Builds Nyala's tools, and finds the installed compilers.")
