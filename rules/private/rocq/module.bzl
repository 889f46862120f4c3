"""The rocq_module rule."""

load("//rules/private:steps.bzl", "HEAVY", "ROCQ_RUNNER", "file_record", "run_step", "write_record")
load(":cutoff.bzl", "CUTOFF_FLAG", "compile_module", "declare_interface", "join_interfaces")
load(":providers.bzl", "RocqInfo", "RocqPluginInfo", "RocqProjectInfo", "RocqStagingInfo")
load(":toolchain.bzl", "TOOLCHAINS", "TOOLCHAIN_TYPE")

def gather(deps):
    """Joins what some targets provide.

    Args:
      deps: A list of Targets.

    Returns:
      A struct with the fields of RocqInfo and RocqStagingInfo, and vok, a depset of verdicts.
    """
    members = {member.record: member for dep in deps for member in dep[RocqStagingInfo].members}
    return struct(
        interfaces = join_interfaces([dep[RocqStagingInfo].interfaces for dep in deps]),
        members = members.values(),
        objects = depset(transitive = [dep[RocqInfo].objects for dep in deps]),
        quick_objects = depset(transitive = [dep[RocqInfo].quick_objects for dep in deps]),
        support = depset(transitive = [dep[RocqStagingInfo].support for dep in deps]),
        vok = depset(transitive = [dep[OutputGroupInfo].vok for dep in deps]),
    )

def _impl(ctx):
    toolchain = ctx.toolchains[TOOLCHAIN_TYPE]
    project = ctx.attr.project[RocqProjectInfo]
    deps = gather(ctx.attr.deps)
    src = ctx.file.src
    vo = ctx.outputs.object
    glob, vos, vok, installation = [ctx.actions.declare_file(ctx.label.name + suffix) for suffix in [".glob", ".vos", ".vok", ".installation.json"]]
    emitted = [ctx.actions.declare_directory(ctx.label.name + ".out")] if ctx.attr.emits else []
    interface = declare_interface(ctx, project, deps)
    record = write_record(ctx, "module", {
        "data": [file_record(file) for file in ctx.files.data],
        "deps": [member.record.path for member in deps.members],
        "emits": ctx.attr.emits,
        "flags": ctx.attr.flags,
        "installation": installation.path,
        "interface": bool(interface),
        "plugins": [plugin[RocqPluginInfo].record.path for plugin in ctx.attr.plugins],
        "project": project.record.path,
        "source": file_record(src),
        "stem": vo.path[:-len(".vo")],
    })
    built = depset(transitive = [plugin[RocqPluginInfo].files for plugin in ctx.attr.plugins])
    own = [src, record, project.record, toolchain.files, built] + ctx.files.data

    question = write_record(ctx, "verify", {
        "inventory": toolchain.inventory.path,
        "label": "//%s:%s" % (ctx.label.package, ctx.label.name),
        "manifest": toolchain.manifest.path,
        "module": record.path,
        "overridden": ctx.attr.overridden,
        "roster": project.roster.path,
    })
    direct = [file for member in deps.members for file in [member.record, member.project, member.installation]]
    known = [project.roster, toolchain.inventory, toolchain.manifest]
    run_step(ctx, "rocq", "verify", question, own + direct + known, "RocqVerify", src.short_path, [installation], small = True)

    inputs = own + [installation, deps.support]
    compile_module(ctx, record, inputs, deps, [vo, glob] + emitted, interface)
    run_step(ctx, "rocq", "vos", record, inputs + [deps.quick_objects], "RocqVos", src.short_path, [vos], heavy = ctx.attr.heavy)
    run_step(ctx, "rocq", "vok", record, inputs + [deps.quick_objects], "RocqVok", src.short_path, stamp = vok, heavy = ctx.attr.heavy)

    plugins = [file for file in ctx.files.data if file.extension in ("cmxs", "vo") or file.basename.startswith("META")]
    return [
        DefaultInfo(files = depset([vo] + emitted)),
        OutputGroupInfo(emitted = emitted, glob = [glob], vok = depset([vok], transitive = [deps.vok]), vos = [vos]),
        RocqInfo(
            objects = depset([vo], transitive = [deps.objects]),
            quick_objects = depset([vos], transitive = [deps.quick_objects]),
        ),
        RocqStagingInfo(
            interfaces = depset([interface], transitive = [deps.interfaces]) if interface else None,
            members = [struct(record = record, project = project.record, installation = installation, src = src, glob = glob)],
            support = depset([record, project.record] + plugins, transitive = [deps.support, built]),
        ),
    ]

rocq_module = rule(
    implementation = _impl,
    doc = """Compiles one `.v` file to `NAME.vo`, which is a label too.

The output group `vos` skips its proofs, and `vok` checks those alone, with the proofs of all that it requires.""",
    attrs = dict(
        ROCQ_RUNNER,
        _cutoff = CUTOFF_FLAG,
        src = attr.label(allow_single_file = [".v"], mandatory = True, doc = "The source. Its path and the project's bindings give its logical name."),
        project = attr.label(providers = [RocqProjectInfo], mandatory = True, doc = "The `rocq_project` that it belongs to."),
        deps = attr.label_list(providers = [RocqInfo, RocqStagingInfo], doc = "The modules that it requires, or libraries that hold them."),
        data = attr.label_list(allow_files = True, doc = "The files of its `Load` and `Extra Dependency`, and ready-built plugins and objects."),
        plugins = attr.label_list(providers = [RocqPluginInfo], doc = "The `rocq_plugin` targets of its `Declare ML Module`."),
        flags = attr.string_list(doc = "Flags for the compiler, after the project's."),
        emits = attr.bool(doc = "Keeps the files that it writes, by extraction or `Redirect`, in the directory `NAME.out`."),
        reads_proofs = attr.bool(doc = "Compiles it on whole objects from the start, with no first try on interfaces."),
        heavy = HEAVY,
        overridden = attr.string_list(doc = "The imports that a directive has resolved, each of which must be a module of `deps`."),
    ),
    outputs = {"object": "%{name}.vo"},
    toolchains = TOOLCHAINS,
    provides = [RocqInfo],
)
