/** The JDBC objects that an application is given. */
@NullMarked
package io.afterimage.recorder.internal.jdbc;

import org.jspecify.annotations.NullMarked;
