package io.afterimage.coordinator.internal.settings;

import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.spec.X509EncodedKeySpec;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The public key that operators' tokens are checked with. Read at the start, so that a wrong file stops it. */
public final class JwtKey {
    private static final Pattern PEM =
            Pattern.compile("-----BEGIN PUBLIC KEY-----([A-Za-z0-9+/=\\s]+)-----END PUBLIC KEY-----");

    private JwtKey() {}

    /** The key alone, as PEM. */
    public static String read(Settings settings) {
        Matcher pem = PEM.matcher(settings.content(Setting.JWT_KEY));
        try {
            if (pem.find()) {
                byte[] encoded = Base64.getMimeDecoder().decode(pem.group(1));
                KeyFactory.getInstance("RSA").generatePublic(new X509EncodedKeySpec(encoded));
                return pem.group().replace("\r", "");
            }
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            // Reported below.
        }
        throw settings.invalid(Setting.JWT_KEY, "a PEM file with an RSA public key (BEGIN PUBLIC KEY)");
    }
}
