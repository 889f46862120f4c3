"""The nyala_generate rule."""

load(":steps.bzl", "GENERATE_RUNNER", "file_record", "run_step", "write_record")

def _impl(ctx):
    outputs = [ctx.outputs.out] + ctx.outputs.outs
    prefix = "external/%s/" % ctx.label.workspace_name if ctx.label.workspace_name else ""
    record = write_record(ctx, "generate", {
        "command": ctx.attr.command,
        "dir": prefix + ctx.attr.directory,
        "files": {prefix + path: text for path, text in ctx.attr.files.items()},
        "inputs": [file_record(file) for file in ctx.files.srcs],
        "outputs": [file_record(file) for file in outputs],
    })
    run_step(ctx, "nyala", "generate", record, ctx.files.srcs, "NyalaGenerate", outputs[0].short_path, outputs, shell_environment = True)
    return [DefaultInfo(files = depset(outputs))]

nyala_generate = rule(
    implementation = _impl,
    doc = """Makes sources by a shell command, which runs in a copy of `srcs` at their paths in the repository.

Gazelle writes one for each rule of the project that makes a file which a module reads. Mark one of your own with `# keep`.
Like a `genrule`, it finds programs on Bazel's `PATH` for actions, and does not notice when they change.""",
    attrs = dict(
        GENERATE_RUNNER,
        out = attr.output(mandatory = True, doc = "A file that the command writes."),
        outs = attr.output_list(doc = "Further such files."),
        srcs = attr.label_list(allow_files = True, doc = "The files that it reads."),
        command = attr.string(mandatory = True, doc = "The command, for `/bin/sh`. Nothing in it is expanded."),
        directory = attr.string(default = ".", doc = "Where it starts, from the root of the repository."),
        files = attr.string_dict(doc = "Further files for it to read: their paths from that root, and their texts."),
    ),
)
