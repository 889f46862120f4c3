"""Finds the Lambdapi compiler that is installed on this machine."""

def _impl(ctx):
    ctx.file("BUILD.bazel", "")

lambdapi_host_repository = repository_rule(implementation = _impl)
