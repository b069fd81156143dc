/** The client as a whole, for plain Java and for the resource adapter alike. */
@NullMarked
package io.afterimage.client.internal;

import org.jspecify.annotations.NullMarked;
