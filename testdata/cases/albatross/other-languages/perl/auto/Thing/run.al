# NOTE: Derived from blib/lib/Thing.pm.
package Thing;
use strict;
sub run { 1 }
1;
