/** Internal. Values as people type and read them. Depends on no other package. */
@NullMarked
package dev.confirmd.text;

import org.jspecify.annotations.NullMarked;
