"""Chooses a registered toolchain, or else the installed one.

Bazel takes the first toolchain that any module registers, and Nyala may well come before the module that has the wanted one.
So Nyala registers none of the public types. Its rules ask for a private type, whose one toolchain makes the choice.
Bazel 4 has no optional toolchains, and there the order in the WORKSPACE file decides.
"""

HAS_OPTIONAL_TOOLCHAINS = hasattr(config_common, "toolchain_type")

def public_type(language):
    """Returns the type that users register toolchains with.

    Args:
      language: The name of a language.

    Returns:
      A label, as a string.
    """
    return str(Label("//rules:%s_toolchain_type" % language))

def chosen_type(language):
    """Returns the type under which a rule finds the toolchain to use.

    Args:
      language: The name of a language.

    Returns:
      A label, as a string.
    """
    return str(Label("//rules/private/toolchains:%s_type" % language)) if HAS_OPTIONAL_TOOLCHAINS else public_type(language)

def if_registered(language):
    """Returns what a rule lists in its toolchains to see a registered one, and to run on a platform that suits it.

    Args:
      language: The name of a language.

    Returns:
      A list.
    """
    return [config_common.toolchain_type(public_type(language), mandatory = False)] if HAS_OPTIONAL_TOOLCHAINS else []

def _registered_impl(ctx):
    toolchain = ctx.toolchains[public_type(ctx.attr.language)]
    return [config_common.FeatureFlagInfo(value = str(toolchain != None))] + ([toolchain] if toolchain != None else [])

def _registered_rule(language):
    return rule(implementation = _registered_impl, attrs = {"language": attr.string()}, toolchains = if_registered(language))

# Each has its own rule, so that no other language's toolchain is fetched.
_albatross = _registered_rule("albatross")
_lambdapi = _registered_rule("lambdapi")
_mercury = _registered_rule("mercury")
_ocaml = _registered_rule("ocaml")
_rocq = _registered_rule("rocq")

def toolchain_choice(name):
    """Declares a language's private type, and its toolchain. This machine is looked at only if none is registered.

    Args:
      name: The name of the language.
    """
    registered = {"albatross": _albatross, "lambdapi": _lambdapi, "mercury": _mercury, "ocaml": _ocaml, "rocq": _rocq}[name]
    registered(name = name + "_registered", language = name)
    native.config_setting(name = name + "_is_registered", flag_values = {name + "_registered": "True"})
    native.alias(
        name = name + "_chosen",
        actual = select({name + "_is_registered": name + "_registered", "//conditions:default": "@nyala_%s//:toolchain" % name}),
        tags = ["manual"],
    )
    native.toolchain_type(name = name + "_type")
    native.toolchain(name = name, toolchain = name + "_chosen", toolchain_type = name + "_type")
