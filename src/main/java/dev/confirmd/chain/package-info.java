/**
 * Internal. The header tree: validation, the best chain, and when each block arrived. It has no
 * threads or clock, and reads stored blocks only through {@link dev.confirmd.chain.BlockArchive}.
 */
@NullMarked
package dev.confirmd.chain;

import org.jspecify.annotations.NullMarked;
