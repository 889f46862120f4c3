"""The public module extension, in a file that Bazel 4 never loads."""

load("//rules/private/rocq:toolchain_repository.bzl", "TOOLCHAIN_ATTRS", "rocq_toolchain_repository")
load(":source_repository.bzl", "SOURCE_ATTRS", "index_repository", "lambdapi_repository", "rocq_repository")

def _impl(ctx):
    made, indexed = {}, []

    # The root module comes first, so its choice of a repository holds for all.
    for module in ctx.modules:
        for make, attrs, tags in [
            (lambdapi_repository, SOURCE_ATTRS, module.tags.lambdapi_repository),
            (rocq_repository, SOURCE_ATTRS, module.tags.rocq_repository),
            (rocq_toolchain_repository, TOOLCHAIN_ATTRS, module.tags.rocq_toolchain),
        ]:
            for tag in tags:
                if tag.name not in made:
                    made[tag.name] = module
                    make(name = tag.name, **{name: getattr(tag, name) for name in attrs})
                elif made[tag.name] == module:
                    fail("two repositories are called %s" % tag.name)
                if module.is_root and attrs == SOURCE_ATTRS:
                    indexed.append(tag.name)
    index_repository(name = "nyala_indexes", names = indexed)
    return ctx.extension_metadata(reproducible = True)

_NAME = attr.string(mandatory = True, doc = "The name of the repository, which `use_repo` must give too.")

nyala = module_extension(
    implementation = _impl,
    doc = "Each tag makes a repository. If several modules give one name, the nearest to the root decides.",
    tag_classes = {
        "lambdapi_repository": tag_class(
            doc = "A Lambdapi package that has no BUILD files, from one of `urls`, `remote` and `path`.",
            attrs = dict(SOURCE_ATTRS, name = _NAME),
        ),
        "rocq_repository": tag_class(
            doc = "A Rocq project that has no BUILD files, from one of `urls`, `remote` and `path`.",
            attrs = dict(SOURCE_ATTRS, name = _NAME),
        ),
        "rocq_toolchain": tag_class(
            doc = "A Rocq compiler as inputs of the actions, from one of `prefix`, `opam_switch` and `urls`. Register `@NAME//:all`.",
            attrs = dict(TOOLCHAIN_ATTRS, name = _NAME),
        ),
    },
)
