# Written by "npm run docs". Do not edit.
# Defaults for mock_provider "astra". Without them, Terraform makes up ids that are no UUIDs, and fills in
# write-only values, which it then refuses.

mock_resource "astra_credential" {
  defaults = {
    id         = "00000000-0000-4000-8000-7508a674d661"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
    ldap_bind  = { password = { value_wo = null } }
    kubeconfig = { source = { value_wo = null } }
    s3         = { access_key = { value_wo = null }, secret_key = { value_wo = null } }
  }
}

mock_resource "astra_certificate" {
  defaults = {
    id         = "00000000-0000-4000-8000-65c1b14e4264"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
  }
}

mock_resource "astra_bucket" {
  defaults = {
    id         = "00000000-0000-4000-8000-74e620345934"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
  }
}

mock_resource "astra_cloud" {
  defaults = {
    id                = "00000000-0000-4000-8000-8efb1cdaaa46"
    account_id        = "00000000-0000-4000-8000-7ba94414b11a"
    default_bucket_id = "00000000-0000-4000-8000-6743e81a0906"
  }
}

mock_resource "astra_cluster" {
  defaults = {
    id         = "00000000-0000-4000-8000-65c8970c8acc"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
    cloud_id   = "00000000-0000-4000-8000-8efb1cdaaa46"
  }
}

mock_resource "astra_managed_cluster" {
  defaults = {
    id                       = "00000000-0000-4000-8000-9623077eec03"
    account_id               = "00000000-0000-4000-8000-7ba94414b11a"
    default_storage_class_id = "00000000-0000-4000-8000-729aa758fc81"
    default_bucket_id        = "00000000-0000-4000-8000-6743e81a0906"
  }
}

mock_resource "astra_ldap_setting" {
  defaults = {
    id         = "00000000-0000-4000-8000-a03f8ac46719"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
  }
}

mock_resource "astra_user" {
  defaults = {
    id                  = "00000000-0000-4000-8000-4269a30418fc"
    account_id          = "00000000-0000-4000-8000-7ba94414b11a"
    ldap_setting_id     = "00000000-0000-4000-8000-a03f8ac46719"
    password            = { value_wo = null }
    first_password_seed = { value_wo = null }
  }
}

mock_resource "astra_group" {
  defaults = {
    id              = "00000000-0000-4000-8000-373050f220a8"
    account_id      = "00000000-0000-4000-8000-7ba94414b11a"
    ldap_setting_id = "00000000-0000-4000-8000-a03f8ac46719"
  }
}

mock_resource "astra_role_binding" {
  defaults = {
    id         = "00000000-0000-4000-8000-4d0607983f79"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
  }
}

mock_resource "astra_token" {
  defaults = {
    id         = "00000000-0000-4000-8000-1e6f705aa431"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
  }
}

mock_resource "astra_license" {
  defaults = {
    id         = "00000000-0000-4000-8000-c9f2e4e214f5"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
    source     = { value_wo = null }
  }
}

mock_resource "astra_setting" {
  defaults = {
    id         = "00000000-0000-4000-8000-7e8b38b7ece7"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
  }
}

mock_resource "astra_hook_source" {
  defaults = {
    id         = "00000000-0000-4000-8000-09cc54e20c2e"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
  }
}

mock_resource "astra_app" {
  defaults = {
    id         = "00000000-0000-4000-8000-435fb9071728"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
  }
}

mock_resource "astra_schedule" {
  defaults = {
    id         = "00000000-0000-4000-8000-6c0d8ece6007"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
    bucket_id  = "00000000-0000-4000-8000-74e620345934"
  }
}

mock_resource "astra_execution_hook" {
  defaults = {
    id         = "00000000-0000-4000-8000-0c68951a27f3"
    account_id = "00000000-0000-4000-8000-7ba94414b11a"
  }
}

mock_resource "astra_replication" {
  defaults = {
    id                 = "00000000-0000-4000-8000-95aefb88a071"
    account_id         = "00000000-0000-4000-8000-7ba94414b11a"
    destination_app_id = "00000000-0000-4000-8000-5185b8be4a44"
  }
}

mock_data "astra_app" {
  defaults = {
    id         = "00000000-0000-4000-8000-435fb9071728"
    cluster_id = "00000000-0000-4000-8000-65c8970c8acc"
  }
}

mock_data "astra_bucket" {
  defaults = {
    id            = "00000000-0000-4000-8000-74e620345934"
    credential_id = "00000000-0000-4000-8000-7508a674d661"
  }
}

mock_data "astra_cloud" {
  defaults = {
    id                = "00000000-0000-4000-8000-8efb1cdaaa46"
    credential_id     = "00000000-0000-4000-8000-7508a674d661"
    default_bucket_id = "00000000-0000-4000-8000-6743e81a0906"
  }
}

mock_data "astra_cluster" {
  defaults = {
    id                       = "00000000-0000-4000-8000-65c8970c8acc"
    cloud_id                 = "00000000-0000-4000-8000-8efb1cdaaa46"
    default_storage_class_id = "00000000-0000-4000-8000-729aa758fc81"
  }
}

mock_data "astra_group" {
  defaults = {
    id = "00000000-0000-4000-8000-373050f220a8"
  }
}

mock_data "astra_namespace" {
  defaults = {
    id              = "00000000-0000-4000-8000-9280abb8780c"
    cluster_id      = "00000000-0000-4000-8000-65c8970c8acc"
    role_constraint = "namespaces:id='00000000-0000-4000-8000-9280abb8780c'.*"
  }
}

mock_data "astra_storage_class" {
  defaults = {
    id = "00000000-0000-4000-8000-67064208a1a7"
  }
}

mock_data "astra_user" {
  defaults = {
    id = "00000000-0000-4000-8000-4269a30418fc"
  }
}
