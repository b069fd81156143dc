<?xml version="1.0" encoding="UTF-8"?>
<!-- Lays out the distribution archive from what the other modules have built. -->
<project default="archive">
  <property name="repository" location="${target}/repository/io/afterimage"/>

  <!-- One module as a Maven repository holds it, with whichever jars it has. -->
  <macrodef name="publish">
    <attribute name="folder"/>
    <attribute name="artifact" default="afterimage-@{folder}"/>
    <sequential>
      <copy file="${root}/@{folder}/pom.xml" tofile="${repository}/@{artifact}/${version}/@{artifact}-${version}.pom"/>
      <copy todir="${repository}/@{artifact}/${version}">
        <fileset dir="${root}/@{folder}/target" includes="@{artifact}*.jar" erroronmissingdir="false"/>
        <globmapper from="@{artifact}*" to="@{artifact}-${version}*"/>
      </copy>
    </sequential>
  </macrodef>

  <!-- Without an index in its jars, WildFly scans the module and all it depends on, for seconds, at each deployment. -->
  <target name="wildfly-module">
    <copy todir="${target}/wildfly" overwrite="true">
      <file file="${root}/api/target/afterimage-api.jar"/>
      <file file="${root}/interceptor-cdi/target/afterimage-interceptor-cdi.jar"/>
      <file file="${root}/jpa-integration/target/afterimage-jpa-integration.jar"/>
      <flattenmapper/>
    </copy>
    <taskdef name="jandex" classname="org.jboss.jandex.JandexAntTask"/>
    <jandex modify="true">
      <fileset dir="${target}/wildfly"/>
    </jandex>
  </target>

  <!-- The archive has no source tree, so a link into it becomes its path. The DDL is there, in another folder. -->
  <target name="docs">
    <delete dir="${target}/docs"/>
    <copy todir="${target}/docs">
      <fileset dir="${root}/docs"/>
    </copy>
    <replaceregexp flags="g" encoding="UTF-8" match="\[([^]]+)\]\(\.\./(?!recorder/.*?/ddl/)([^)]+)\)"
                   replace="\1 (`\2` in the source)">
      <fileset dir="${target}/docs" includes="*.md"/>
    </replaceregexp>
    <replace dir="${target}/docs" includes="*.md" encoding="UTF-8"
             token="../recorder/src/main/resources/io/afterimage/ddl/" value="../ddl/"/>
  </target>

  <target name="archive" depends="wildfly-module, docs">
    <publish folder="." artifact="afterimage-parent"/>
    <publish folder="bom"/>
    <publish folder="api"/>
    <publish folder="grpc"/>
    <publish folder="client"/>
    <publish folder="protocol"/>
    <publish folder="recorder"/>

    <!-- Nearly all of it is compressed already. -->
    <zip destfile="${target}/afterimage.zip" compress="false">
      <zipfileset file="${root}/rar/target/afterimage.rar" prefix="afterimage"/>
      <zipfileset file="${root}/coordinator-service/target/afterimage-coordinator.jar" prefix="afterimage"/>
      <zipfileset file="${root}/liberty-config/target/afterimage-1.0.esa" prefix="afterimage/liberty"/>
      <zipfileset dir="${root}/liberty-config/src/main/config" prefix="afterimage/liberty/config"/>
      <zipfileset dir="${root}/distribution/src/files" prefix="afterimage"/>
      <zipfileset dir="${target}/wildfly" prefix="afterimage/wildfly/modules/io/afterimage/main"/>
      <zipfileset dir="${root}/recorder/src/main/resources/io/afterimage/ddl" prefix="afterimage/ddl"/>
      <zipfileset dir="${root}/client/src/main/resources/io/afterimage/ddl" prefix="afterimage/ddl"/>
      <zipfileset dir="${target}/repository" prefix="afterimage/repository"/>
      <zipfileset dir="${target}/docs" prefix="afterimage/docs"/>
      <zipfileset dir="${root}" includes="README.md LICENSE*" prefix="afterimage"/>
    </zip>
  </target>
</project>
