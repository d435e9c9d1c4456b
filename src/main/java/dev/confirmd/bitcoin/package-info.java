/** Internal. Bitcoin's own values: networks, headers, blocks, transactions and scripts. No I/O. */
@NullMarked
package dev.confirmd.bitcoin;

import org.jspecify.annotations.NullMarked;
