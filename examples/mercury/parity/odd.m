% This module and even import each other.
:- module odd.
:- interface.

:- func name = string.
:- func rule = string.

:- implementation.
:- import_module even, phrase, string.

name = "odd".
rule = odd.name ++ phrase.follows ++ even.name.
