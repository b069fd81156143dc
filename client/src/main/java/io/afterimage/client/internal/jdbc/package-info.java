/** Small helpers for JDBC that the client and the resource adapter share. */
@NullMarked
package io.afterimage.client.internal.jdbc;

import org.jspecify.annotations.NullMarked;
