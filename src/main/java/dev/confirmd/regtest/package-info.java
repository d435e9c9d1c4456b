/** Internal. Made-up regtest blocks and transactions. No I/O. */
@NullMarked
package dev.confirmd.regtest;

import org.jspecify.annotations.NullMarked;
