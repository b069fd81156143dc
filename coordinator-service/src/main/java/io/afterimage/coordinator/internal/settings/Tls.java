package io.afterimage.coordinator.internal.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.Collection;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;

/** The PEM files that the settings name, in the forms that gRPC, Ratis and Liberty take. */
public final class Tls {
    private static final Pattern PRIVATE_KEY =
            Pattern.compile("-----BEGIN PRIVATE KEY-----([A-Za-z0-9+/=\\s]+)-----END PRIVATE KEY-----");
    private static final String KEY_FORM = "a PEM file with the certificate's unencrypted RSA or EC key in PKCS #8"
            + " (openssl pkcs8 -topk8 -nocrypt converts to it)";

    private final Settings settings;

    public Tls(Settings settings) {
        this.settings = settings;
    }

    public boolean isOn() {
        return settings.has(Setting.TLS_CERTIFICATE);
    }

    public KeyStore keyStore(char[] password) {
        Certificate[] chain = certificates(Setting.TLS_CERTIFICATE).toArray(Certificate[]::new);
        try {
            KeyStore store = emptyStore();
            store.setKeyEntry("coordinator", privateKey(chain[0]), password, chain);
            return store;
        } catch (GeneralSecurityException | IOException e) {
            throw settings.invalid(Setting.TLS_CERTIFICATE, "a chain with the coordinator's own certificate first");
        }
    }

    public KeyStore trustStore(Setting file) {
        try {
            KeyStore store = emptyStore();
            for (Certificate certificate : certificates(file)) {
                store.setCertificateEntry("trusted-" + store.size(), certificate);
            }
            return store;
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalStateException(e);
        }
    }

    public KeyManager keyManager() {
        try {
            char[] password = "in memory only".toCharArray();
            KeyManagerFactory factory = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            factory.init(keyStore(password), password);
            return factory.getKeyManagers()[0];
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    public TrustManager trustManager(Setting file) {
        try {
            TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            factory.init(trustStore(file));
            return factory.getTrustManagers()[0];
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private Collection<? extends Certificate> certificates(Setting file) {
        String form = "a PEM file with one or more certificates";
        try {
            Collection<? extends Certificate> certificates = CertificateFactory.getInstance("X.509")
                    .generateCertificates(
                            new ByteArrayInputStream(settings.content(file).getBytes(UTF_8)));
            if (certificates.isEmpty()) {
                throw settings.invalid(file, form);
            }
            return certificates;
        } catch (GeneralSecurityException e) {
            throw settings.invalid(file, form);
        }
    }

    /** A key that belongs to another certificate would otherwise show only as failed handshakes. */
    private PrivateKey privateKey(Certificate certificate) {
        Matcher pem = PRIVATE_KEY.matcher(settings.content(Setting.TLS_KEY));
        String algorithm = certificate.getPublicKey().getAlgorithm();
        try {
            if (pem.find()) {
                PrivateKey key = KeyFactory.getInstance(algorithm)
                        .generatePrivate(
                                new PKCS8EncodedKeySpec(Base64.getMimeDecoder().decode(pem.group(1))));
                Signature signature =
                        Signature.getInstance(algorithm.equals("EC") ? "SHA256withECDSA" : "SHA256withRSA");
                signature.initSign(key);
                byte[] signed = signature.sign();
                signature.initVerify(certificate.getPublicKey());
                if (signature.verify(signed)) {
                    return key;
                }
            }
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw settings.invalid(Setting.TLS_KEY, KEY_FORM);
        }
        throw settings.invalid(Setting.TLS_KEY, KEY_FORM);
    }

    private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        return store;
    }
}
