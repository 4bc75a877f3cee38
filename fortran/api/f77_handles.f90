! The Fortran 77 routines that take no real numbers. pyplume.h documents the arguments.

subroutine pyplume_f_create(handle, kind, code, message)
   use pyplume_calls, only: create
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(out) :: handle
   character(len=*), intent(in) :: kind
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message)
   call create(handle, kind, status)
   call finish(status, code, message)
end subroutine pyplume_f_create

subroutine pyplume_f_destroy(handle, code, message)
   use pyplume_calls, only: destroy
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: handle
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message)
   call destroy(handle, status)
   call finish(status, code, message)
end subroutine pyplume_f_destroy

subroutine pyplume_f_set_word(handle, name, number, word, code, message)
   use pyplume_calls, only: set
   use pyplume_named_value, only: no_numbers
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: number, handle
   character(len=*), intent(in) :: name, word
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message)
   call set(handle, name, number, word, no_numbers, status)
   call finish(status, code, message)
end subroutine pyplume_f_set_word

subroutine pyplume_f_feed(handle, from, code, message)
   use pyplume_calls, only: feed
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: handle, from
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message)
   call feed(handle, from, status)
   call finish(status, code, message)
end subroutine pyplume_f_feed
