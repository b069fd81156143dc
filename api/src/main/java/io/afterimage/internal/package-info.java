/** How the interceptors and the JPA integration reach the client, which lives in another class loader. */
@NullMarked
package io.afterimage.internal;

import org.jspecify.annotations.NullMarked;
