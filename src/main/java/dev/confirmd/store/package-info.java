/** Internal. All the SQL, and the data folder. The schema is in this package's migrations. */
@NullMarked
package dev.confirmd.store;

import org.jspecify.annotations.NullMarked;
