"""The rocq_editor rule."""

load("//rules/private:steps.bzl", "ROCQ_RUNNER")
load(":library.bzl", "run_on_modules")
load(":providers.bzl", "RocqInfo", "RocqStagingInfo")
load(":toolchain.bzl", "TOOLCHAINS")

def _impl(ctx):
    return [run_on_modules(ctx, "editor")]

rocq_editor = rule(
    implementation = _impl,
    doc = """When it is run, builds some modules and sets an editor up on their objects.

It copies those of the workspace beside their sources, where an editor looks. It then starts the command that follows `--`,
with the toolchain's compiler and the other projects' libraries in its environment, or prints those variables for a shell.""",
    attrs = dict(ROCQ_RUNNER, deps = attr.label_list(providers = [RocqInfo, RocqStagingInfo], doc = "Modules and libraries.")),
    executable = True,
    toolchains = TOOLCHAINS,
)
