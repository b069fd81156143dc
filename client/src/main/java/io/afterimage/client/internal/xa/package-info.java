/** XA branches: the database prepares, and the coordinator decides. */
@NullMarked
package io.afterimage.client.internal.xa;

import org.jspecify.annotations.NullMarked;
