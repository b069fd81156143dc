/** Signing in with a password, through Jakarta Security. The copy of the API that takes JWTs is built without this. */
@NullMarked
package io.afterimage.coordinator.internal.rest.password;

import org.jspecify.annotations.NullMarked;
