/** Internal. Reads the files that record when blocks arrived: tables, and Bitcoin Core's log. */
@NullMarked
package dev.confirmd.arrivals;

import org.jspecify.annotations.NullMarked;
