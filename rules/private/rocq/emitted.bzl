"""The rocq_emitted_files rule."""

load("//rules/private:steps.bzl", "ROCQ_RUNNER", "run_step", "write_record")
load(":providers.bzl", "RocqInfo")

def _impl(ctx):
    emitted = getattr(ctx.attr.module[OutputGroupInfo], "emitted", depset()).to_list()
    if not emitted:
        fail("%s is not a rocq_module that has emits" % ctx.attr.module.label)
    prefix = ctx.attr.directory + "/" if ctx.attr.directory else ""
    record = write_record(ctx, "pick", {
        "dir": emitted[0].path,
        "module": "//%s:%s" % (ctx.attr.module.label.package, ctx.attr.module.label.name),
        "outputs": {prefix + label.name: file.path for label, file in zip(ctx.attr.outs, ctx.outputs.outs)},
    })
    run_step(ctx, "rocq", "pick", record, emitted, "RocqPick", ctx.label, ctx.outputs.outs, small = True)

rocq_emitted_files = rule(
    implementation = _impl,
    doc = "Gives labels to files that a module writes, such as extracted code, so that any rule can take them as sources.",
    attrs = dict(
        ROCQ_RUNNER,
        module = attr.label(providers = [RocqInfo], mandatory = True, doc = "The `rocq_module`."),
        outs = attr.output_list(mandatory = True, allow_empty = False, doc = "The files, by their paths in the module's `NAME.out`."),
        directory = attr.string(doc = "The directory of `NAME.out` at which those paths start."),
    ),
)
