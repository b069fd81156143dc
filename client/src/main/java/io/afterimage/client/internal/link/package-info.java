/** The stream to the coordinator: connecting, batching and sending again. */
@NullMarked
package io.afterimage.client.internal.link;

import org.jspecify.annotations.NullMarked;
