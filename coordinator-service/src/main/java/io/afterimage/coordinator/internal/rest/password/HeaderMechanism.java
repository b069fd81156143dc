package io.afterimage.coordinator.internal.rest.password;

import io.afterimage.coordinator.internal.access.Authorization;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.security.enterprise.AuthenticationStatus;
import jakarta.security.enterprise.authentication.mechanism.http.HttpAuthenticationMechanism;
import jakarta.security.enterprise.authentication.mechanism.http.HttpMessageContext;
import jakarta.security.enterprise.credential.Credential;
import jakarta.security.enterprise.credential.UsernamePasswordCredential;
import jakarta.security.enterprise.identitystore.CredentialValidationResult;
import jakarta.security.enterprise.identitystore.IdentityStoreHandler;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Takes credentials from the Authorization header alone. With no cookie, another site's request carries none. */
@ApplicationScoped
public class HeaderMechanism implements HttpAuthenticationMechanism {
    @Inject
    IdentityStoreHandler stores;

    @Override
    public AuthenticationStatus validateRequest(
            HttpServletRequest request, HttpServletResponse response, HttpMessageContext context) {
        Credential credential = credentialOf(Authorization.parse(request.getHeader("Authorization")));
        CredentialValidationResult result =
                credential == null ? CredentialValidationResult.INVALID_RESULT : stores.validate(credential);
        return result.getStatus() == CredentialValidationResult.Status.VALID
                ? context.notifyContainerAboutLogin(result)
                : context.responseUnauthorized();
    }

    private static @Nullable Credential credentialOf(Authorization header) {
        if (header.scheme().equals(Authorization.SESSION)) {
            return new UserStore.SessionToken(header.credentials());
        }
        // Jakarta Security's BasicAuthenticationCredential reads ASCII only.
        List<String> pair = header.userAndPassword();
        return pair.isEmpty() ? null : new UsernamePasswordCredential(pair.get(0), pair.get(1));
    }
}
