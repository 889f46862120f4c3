% Private to the package parity.
:- module phrase.
:- interface.

:- func follows = string.

:- implementation.

follows = " follows ".
