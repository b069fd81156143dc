/** The client's threads, borrowed from whoever hosts it. */
@NullMarked
package io.afterimage.client.internal.threads;

import org.jspecify.annotations.NullMarked;
