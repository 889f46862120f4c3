"""Finds the Albatross compiler that is installed on this machine."""

def _impl(ctx):
    ctx.file("BUILD.bazel", "")

albatross_host_repository = repository_rule(implementation = _impl)
