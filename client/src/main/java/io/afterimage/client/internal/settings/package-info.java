/** The client's settings: their keys, their spellings and their values. */
@NullMarked
package io.afterimage.client.internal.settings;

import org.jspecify.annotations.NullMarked;
