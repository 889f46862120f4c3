"""The albatross_module and albatross_package rules."""

load("//rules/private:steps.bzl", "ALBATROSS_RUNNER", "HEAVY", "file_record", "run_step", "write_record")
load(":providers.bzl", "AlbatrossInfo", "AlbatrossStagingInfo")
load(":toolchain.bzl", "TOOLCHAINS", "TOOLCHAIN_TYPE")

_PROVIDERS = [AlbatrossInfo, AlbatrossStagingInfo]

def _join(targets):
    return struct(
        checks = depset(transitive = [target[AlbatrossInfo].checks for target in targets]),
        direct = {record: None for target in targets for record in target[AlbatrossStagingInfo].direct}.keys(),
        interfaces = depset(transitive = [target[AlbatrossInfo].interfaces for target in targets]),
        records = depset(transitive = [target[AlbatrossStagingInfo].records for target in targets]),
    )

def _provide(checks, interfaces, direct, records):
    # alba trusts an interface, so the default outputs hold the verdicts on all that is used. No action reads one.
    return [
        DefaultInfo(files = checks),
        AlbatrossInfo(checks = checks, interfaces = interfaces),
        AlbatrossStagingInfo(direct = direct, records = records),
    ]

def _directory_name(file):
    """Returns the name of a file's directory, or "" at the root of a repository."""
    parts = file.short_path.split("/")
    parts = parts[2:] if parts[0] == ".." else parts
    return parts[-2] if len(parts) > 1 else ""

def _module_impl(ctx):
    toolchain = ctx.toolchains[TOOLCHAIN_TYPE]
    src, ali = ctx.file.src, ctx.file.interface
    package = ctx.attr.package or _directory_name(src)
    private, public = _join(ctx.attr.deps), _join(ctx.attr.interface_deps)
    if ali and ali.basename != src.basename + "i":
        fail("the interface of %s must be called %si" % (src.basename, src.basename))
    if ctx.attr.interface_deps and not ali:
        fail("there are interface_deps but no interface; run Gazelle")

    own = []
    if ali:
        own.append(write_record(ctx, "interface", {
            "deps": [record.path for record in public.direct],
            "file": file_record(ali),
            "package": package,
        }))
    interfaces = depset(ctx.files.interface, transitive = [public.interfaces])
    records = depset(own, transitive = [public.records])

    check = write_record(ctx, "check", {
        "deps": [record.path for record in private.direct],
        "flags": ctx.attr.flags,
        "installed": ctx.attr.installed,
        "interface": own[0].path if own else "",
        "label": "//%s:%s" % (ctx.label.package, ctx.label.name),
        "package": package,
        "source": file_record(src),
        "toolchain": toolchain.record.path,
    })
    verdict = ctx.actions.declare_file(ctx.label.name + ".verified")
    inputs = [src, interfaces, records, private.interfaces, private.records, toolchain.files]
    run_step(ctx, "albatross", "verify", check, inputs, "AlbatrossVerify", src.short_path, stamp = verdict, pins = toolchain.pins, heavy = ctx.attr.heavy)
    return _provide(depset([verdict], transitive = [private.checks, public.checks]), interfaces, own, records)

albatross_module = rule(
    implementation = _module_impl,
    doc = """Verifies one module against the interfaces of what it uses.

Building it also verifies all those modules, side by side with it.""",
    attrs = dict(
        ALBATROSS_RUNNER,
        src = attr.label(allow_single_file = [".al"], mandatory = True, doc = "The implementation. Its name is the module's."),
        interface = attr.label(allow_single_file = [".ali"], doc = "The interface. Without one, no module can use this one."),
        package = attr.string(doc = "The name of its package. By default, that of the directory of `src`; at a repository's root, none."),
        deps = attr.label_list(providers = _PROVIDERS, doc = "The modules that the implementation uses, or packages that hold them."),
        interface_deps = attr.label_list(providers = _PROVIDERS, doc = "Those that the interface uses. This module's users see them too."),
        installed = attr.string_list(doc = "The names of the packages that the two files take from the toolchain."),
        flags = attr.string_list(doc = "Further flags for `alba compile`."),
        heavy = HEAVY,
    ),
    toolchains = TOOLCHAINS,
    provides = [AlbatrossInfo],
)

def _package_impl(ctx):
    joined = _join(ctx.attr.modules)
    return _provide(joined.checks, joined.interfaces, joined.direct, joined.records)

albatross_package = rule(
    implementation = _package_impl,
    doc = "All the modules of a directory as one target, to build or to depend on.",
    attrs = {"modules": attr.label_list(providers = _PROVIDERS, doc = "The modules.")},
    provides = [AlbatrossInfo],
)
