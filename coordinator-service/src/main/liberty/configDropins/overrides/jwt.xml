<?xml version="1.0" encoding="UTF-8"?>
<!-- The launcher sets the mp.jwt.verify.* properties, or else removes this file. -->
<server>
  <featureManager>
    <feature>mpJwt-2.1</feature>
  </featureManager>

  <!-- Liberty checks no token until it has a key store, even one that is empty. It also becomes the JVM's default. -->
  <keyStore id="defaultKeyStore" location="${server.config.dir}/empty.p12" password="${coordinator.api.password}"
            readOnly="true" updateTrigger="disabled"/>
  <ssl id="defaultSSLConfig" keyStoreRef="defaultKeyStore" trustDefaultCerts="true"/>

  <webApplication name="jwt" location="jwt.war" contextRoot="/bearer"/>
</server>
