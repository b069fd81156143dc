package io.afterimage.coordinator.internal.rest.password;

import io.afterimage.coordinator.internal.access.User;
import io.afterimage.coordinator.internal.launcher.ApiHost;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.security.enterprise.credential.Credential;
import jakarta.security.enterprise.credential.UsernamePasswordCredential;
import jakarta.security.enterprise.identitystore.CredentialValidationResult;
import jakarta.security.enterprise.identitystore.IdentityStore;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Knows the users' passwords and the console's sessions. */
@ApplicationScoped
public class UserStore implements IdentityStore {
    private static final Logger LOG = System.getLogger(UserStore.class.getName());

    private final AtomicLong lastWarning = new AtomicLong();

    record SessionToken(String token) implements Credential {}

    @Override
    public CredentialValidationResult validate(Credential credential) {
        User user = null;
        if (credential instanceof SessionToken session) {
            user = ApiHost.backend().sessions().find(session.token());
        } else if (credential instanceof UsernamePasswordCredential password) {
            user = ApiHost.backend().users().find(password.getCaller(), password.getPasswordAsString());
            long minute = TimeUnit.MILLISECONDS.toMinutes(System.currentTimeMillis());
            if (user == null && lastWarning.getAndSet(minute) != minute) {
                // The name is left out, as people type passwords into that field.
                LOG.log(
                        Level.WARNING,
                        "A wrong password was sent to the REST API. This is logged once a minute at most.");
            }
        }
        return user == null
                ? CredentialValidationResult.INVALID_RESULT
                : new CredentialValidationResult(user.name(), Set.of(user.role()));
    }
}
