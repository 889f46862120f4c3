"""The rocq_directory macro."""

load("//rules/private:steps.bzl", "write_record")
load(":library.bzl", "hand_on")
load(":module.bzl", "gather")
load(":providers.bzl", "RocqInfo", "RocqProjectInfo", "RocqRosterInfo", "RocqStagingInfo")

def _names_impl(ctx):
    return [RocqRosterInfo(record = write_record(ctx, "roster", {"files": ctx.attr.files, "names": ctx.attr.names}))]

# The modules depend on their project, and that on their names. So the names are a target that depends on nothing.
_rocq_names = rule(implementation = _names_impl, attrs = {"files": attr.string_list(), "names": attr.string_list()})

def _directory_impl(ctx):
    deps = gather(ctx.attr.deps)
    return [OutputGroupInfo(vok = deps.vok, vos = deps.quick_objects)] + hand_on(ctx, deps)

_rocq_directory = rule(
    implementation = _directory_impl,
    attrs = {"deps": attr.label_list(providers = [RocqInfo, RocqStagingInfo]), "project": attr.label(providers = [RocqProjectInfo])},
    provides = [RocqInfo],
)

def rocq_directory(name, project, modules = {}, reached = [], foreign_modules = [], **kwargs):
    """The modules that a project has in one directory. A new source changes this list, and none at the top of its project.

    Args:
      name: The name of the target, which stands for the modules. `NAME.names` is for the project's `directories`.
      project: The `rocq_project`.
      modules: The `rocq_module` for each source, by its path from the project's directory.
      reached: Such paths of the other projects' sources that they require through this project's bindings.
      foreign_modules: The logical names of the other modules that they require from other projects.
      **kwargs: The attributes that all rules have.
    """
    _rocq_names(name = name + ".names", files = modules.keys() + reached, names = foreign_modules, visibility = ["//visibility:public"])
    _rocq_directory(name = name, project = project, deps = modules.values(), **kwargs)
