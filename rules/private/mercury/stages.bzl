"""Declares the staged actions of a component: the modules of one cycle, or one module that is in none."""

load("//rules/private:steps.bzl", "file_record", "run_step", "workspace_path", "write_record")
load(":providers.bzl", "MercuryInfo", "MercuryStagingInfo")
load(":toolchain.bzl", "TOOLCHAIN_TYPE")

_SUFFIXES = ["int3", "int", "int2", "c", "mh", "mih", "module_dep", "o", "pic_o"]

def join_closures(deps, own = {}):
    """Joins the closures of some targets.

    Args:
      deps: A list of MercuryStagingInfo.
      own: Further Files, by the field that they belong to.

    Returns:
      A struct like MercuryStagingInfo.closure.
    """
    return struct(**{
        field: depset(own.get(field, []), transitive = [getattr(dep.closure, field) for dep in deps])
        for field in ["records", "int3", "int2", "opt", "headers", "code", "objects"]
    })

def component_records(deps):
    """Returns the record files of the components of some targets, each once.

    Args:
      deps: A list of MercuryStagingInfo.

    Returns:
      A list of Files.
    """
    return depset([record for dep in deps for record in dep.components]).to_list()

def _declare_unit(ctx, source):
    """Declares the outputs of one source, under the names that the runner gives them."""
    directory = "%s.mercury/%s/" % (ctx.label.name, source.name)
    modules = [source.name] + source.nested
    files = {
        suffix: [ctx.actions.declare_file(directory + module + "." + suffix) for module in modules]
        for suffix in _SUFFIXES + (["int0"] if source.is_parent else []) + (["opt"] if source.optimized else [])
    }
    for suffix in ["c", "o", "pic_o"]:
        files[suffix] += [ctx.actions.declare_file("%s-facts%d.%s" % (directory, i, suffix)) for i in range(len(source.fact_tables))]
    return struct(
        name = source.name,
        files = struct(**dict({"int0": [], "opt": []}, **files)),
        flags = source.flags,
        options = source.options,
        record = {
            "fact_tables": len(source.fact_tables),
            "headers": [file_record(file) for file in source.hdrs],
            "is_parent": source.is_parent,
            "modules": modules,
            "optimized": source.optimized,
            "options": source.options[0].path if source.options else "",
            "out": files["c"][0].dirname,
            "source": workspace_path(source.src),
        },
    )

def _direct_units(source, units, inherited):
    """Returns the units whose full interfaces a source reads: its ancestors, and what it and they import."""
    direct = [unit for dep in source.deps for unit in dep.units]
    for name in source.cycle_imports:
        if name not in units:
            fail("%s imports %s, which is not in its cycle: run Gazelle to update the BUILD files" % (source.src.short_path, name))
        direct.append(units[name])
    for table in [inherited] + [dep.inherited for dep in source.deps]:
        for parent, imports in table.items():
            if source.name.startswith(parent + "."):
                direct += imports
    own = units[source.name].record["out"]
    return {unit.record["out"]: unit for unit in direct if unit.record["out"] != own}.values()

def _run_stages(ctx, source, unit, direct, component, closure):
    toolchain = ctx.toolchains[TOOLCHAIN_TYPE]
    own = unit.files

    # The first and the last stage read no imports, so their record does not change with them.
    alone = {
        "component": component.path,
        "facts": [file_record(file) for file in source.fact_tables],
        "flags": source.flags,
        "included": [file_record(file) for file in source.include_files],
        "src": file_record(source.src),
        "toolchain": toolchain.record.path,
        "unit": unit.record,
    }
    short = write_record(ctx, source.name + ".source", alone)
    full = write_record(ctx, source.name + ".module", dict(alone, direct = [other.record for other in direct], installed = source.installed))
    private = [file for other in direct if source.name.startswith(other.name + ".") for file in other.files.int0]
    reading = [source.src, closure.records] + private
    interfaces = [file for other in direct + [unit] for file in other.files.int]
    translating = reading + own.int0 + interfaces + [closure.int2] + source.include_files + source.fact_tables
    for action, mnemonic, record, inputs, outputs in [
        ("int3", "MercuryShortInterface", short, [source.src] + source.options, own.int3),
        ("int0", "MercuryPrivateInterface", full, reading + [closure.int3], own.int0),
        ("int", "MercuryInterface", full, reading + own.int0 + [closure.int3], own.int + own.int2),
        ("opt", "MercuryOptimizationInterface", full, translating, own.opt),
        ("compile", "MercuryCompile", full, translating + ([closure.opt] if source.optimized else []), own.c + own.mh + own.mih + own.module_dep),
        ("cc", "MercuryCc", short, own.c + [closure.records, closure.headers], own.o),
        ("pic", "MercuryPic", short, own.c + [closure.records, closure.headers], own.pic_o),
    ]:
        if outputs:
            run_step(ctx, "mercury", action, record, inputs + [toolchain.inputs], mnemonic, source.src.short_path, outputs, pins = toolchain.pins, heavy = source.heavy)

def build_component(ctx, sources):
    """Declares an action for each stage of each source. None waits for its own stage of another module, but int0 for a parent's.

    Args:
      ctx: The context of a rule that has MERCURY_RUNNER and the toolchain.
      sources: The structs that read_source returns.

    Returns:
      The providers of each source, by the name of its module.
    """
    sources = sorted(sources, key = _module_name)  # so a parent comes before its submodules
    units = {source.name: _declare_unit(ctx, source) for source in sources}
    deps = {tuple(dep.components): dep for source in sources for dep in source.deps}.values()
    component = write_record(ctx, "component", {
        "deps": sorted([record.path for record in component_records(deps)]),
        "units": [unit.record for unit in units.values()],
    })
    files = [unit.files for unit in units.values()]
    closure = join_closures(deps, {
        "code": [file for own in files for file in own.c],
        "headers": [file for own in files for file in own.mh + own.mih] + [file for source in sources for file in source.hdrs],
        "int2": [file for own in files for file in own.int2],
        "int3": [file for own in files for file in own.int3],
        "objects": [file for own in files for file in own.o],
        "opt": [file for own in files for file in own.int + own.int0 + own.opt],
        "records": [component] + [file for source in sources for file in source.options],
    })
    inherited, providers = {}, {}
    for source in sources:
        unit = units[source.name]
        direct = _direct_units(source, units, inherited)
        _run_stages(ctx, source, unit, direct, component, closure)
        passed_on = {source.name: direct} if source.is_parent else {}
        inherited.update(passed_on)
        providers[source.name] = [
            DefaultInfo(files = depset(unit.files.o + unit.files.int)),
            MercuryInfo(objects = closure.objects),
            MercuryStagingInfo(closure = closure, components = [component], inherited = passed_on, units = [unit]),
        ]
    return providers

def _module_name(source):
    return source.name
