:- module unseen.
:- interface.
:- type t ---> t.
