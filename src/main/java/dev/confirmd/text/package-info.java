/** Internal. Values as people type and read them. Depends on {@code risk} alone. */
@NullMarked
package dev.confirmd.text;

import org.jspecify.annotations.NullMarked;
