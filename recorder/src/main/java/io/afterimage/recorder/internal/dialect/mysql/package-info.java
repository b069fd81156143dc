/** MariaDB and MySQL, with InnoDB tables. */
@NullMarked
package io.afterimage.recorder.internal.dialect.mysql;

import org.jspecify.annotations.NullMarked;
