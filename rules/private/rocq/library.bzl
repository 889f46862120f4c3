"""The rules that take many modules."""

load("//rules/private:steps.bzl", "ROCQ_RUNNER", "file_record", "package_path", "run_step", "write_record")
load(":module.bzl", "gather")
load(":providers.bzl", "RocqInfo", "RocqProjectInfo", "RocqStagingInfo")
load(":toolchain.bzl", "TOOLCHAINS", "TOOLCHAIN_TYPE")

_ATTRS = dict(
    ROCQ_RUNNER,
    deps = attr.label_list(providers = [RocqInfo, RocqStagingInfo], doc = "Modules and libraries."),
    project = attr.label(providers = [RocqProjectInfo], doc = "The project that Gazelle keeps this target for. Without it, Gazelle leaves the target alone."),
)

def _set_record(ctx, suffix, deps, **fields):
    toolchain = ctx.toolchains[TOOLCHAIN_TYPE]
    modules = [member.record.path for member in deps.members]
    record = write_record(ctx, suffix, dict(fields, installation = toolchain.inventory.path, modules = modules))
    return record, depset([toolchain.inventory] + [member.installation for member in deps.members], transitive = [toolchain.files, deps.support])

def hand_on(ctx, deps):
    """Returns the providers of a target that stands for its deps, less its output groups.

    Args:
      ctx: A rule context.
      deps: What gather gives for them.

    Returns:
      A list.
    """
    return [
        DefaultInfo(files = depset(transitive = [dep[DefaultInfo].files for dep in ctx.attr.deps])),
        RocqInfo(objects = deps.objects, quick_objects = deps.quick_objects),
        RocqStagingInfo(interfaces = deps.interfaces, members = deps.members, support = deps.support),
    ]

def _library_impl(ctx):
    deps = gather(ctx.attr.deps)
    checked = ctx.actions.declare_file(ctx.label.name + ".coqchk")
    record, support = _set_record(ctx, "coqchk", deps)
    run_step(ctx, "rocq", "coqchk", record, [support, deps.objects], "RocqCheck", ctx.label, stamp = checked)

    pages = ctx.actions.declare_directory(ctx.label.name + ".html")
    data = [file_record(file) for file in ctx.files.coqdoc_data]
    record, support = _set_record(ctx, "coqdoc", deps, output = pages.path, flags = ctx.attr.coqdoc_flags, dir = package_path(ctx.label), data = data)
    sources = [file for member in deps.members for file in [member.src, member.glob]] + ctx.files.coqdoc_data
    run_step(ctx, "rocq", "coqdoc", record, [support] + sources, "RocqDoc", ctx.label, [pages])
    return [OutputGroupInfo(coqchk = [checked], coqdoc = [pages], vok = deps.vok, vos = deps.quick_objects)] + hand_on(ctx, deps)

rocq_library = rule(
    implementation = _library_impl,
    doc = """Many modules as one target, usually a whole project.

Its output groups are `vos`, `vok`, `coqchk` and `coqdoc`, which makes the directory `NAME.html`.""",
    attrs = dict(
        _ATTRS,
        coqdoc_data = attr.label_list(allow_files = True, doc = "The files that `coqdoc_flags` name, such as a header."),
        coqdoc_flags = attr.string_list(doc = "Further flags for coqdoc. Paths start at this package."),
    ),
    toolchains = TOOLCHAINS,
    provides = [RocqInfo],
)

def run_on_modules(ctx, action, **fields):
    """Makes a target that does a step to its deps when it is run.

    Args:
      ctx: The context of an executable rule that has a runner, deps and the toolchain.
      action: What the runner is asked to do.
      **fields: Further fields of the record.

    Returns:
      A DefaultInfo.
    """
    deps = gather(ctx.attr.deps)
    record, support = _set_record(ctx, action, deps, **fields)
    script = ctx.actions.declare_file(ctx.label.name + ".sh")
    subject = ctx.bin_dir.path + "/.nyala"
    ctx.actions.write(script, "#!/bin/sh\nexec ./.nyala/runner rocq %s '%s' -- \"$@\"\n" % (action, subject), is_executable = True)

    # Records name files by their paths in the execution root, so the runfiles repeat those.
    links = {file.path: file for file in depset(transitive = [support, deps.objects]).to_list()}
    links.update({subject: record, ".nyala/runner": ctx.executable._runner})
    return DefaultInfo(executable = script, runfiles = ctx.runfiles(symlinks = links))

def _test_impl(ctx):
    strict = ctx.attr.forbid_axioms or bool(ctx.attr.allowed_axioms)
    return [run_on_modules(ctx, "coqchk", check_axioms = strict, axioms = ctx.attr.allowed_axioms)]

rocq_test = rule(
    implementation = _test_impl,
    doc = """Runs coqchk on modules and on all that they require from the workspace, and lists what they assume.

An `Admitted` proof counts as an axiom, and so does a definition that was accepted with a check turned off.""",
    attrs = dict(
        _ATTRS,
        allowed_axioms = attr.string_list(doc = "Full names, or prefixes of them, that may be assumed. Any other fails the test."),
        forbid_axioms = attr.bool(doc = "Fails on any assumption that is not allowed, even if `allowed_axioms` is empty."),
    ),
    test = True,
    toolchains = TOOLCHAINS,
)
