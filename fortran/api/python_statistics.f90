! The statistics for callers with plain arrays. pyplume_averager documents the arguments.

subroutine pyplume_averager_create(window, short_term, sampled, depth, threshold, cells, n, &
                                   handle, code, message)
   use pyplume_averager, only: averager, new_averager
   use pyplume_handles, only: register
   use pyplume_kinds, only: wp
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: window, short_term, sampled, depth, cells, n
   real(wp), intent(in) :: threshold(cells, n)
   integer, intent(out) :: handle, code
   character(len=256), intent(out) :: message
   type(averager), pointer :: made
   class(*), pointer :: object
   type(status_type) :: status

   handle = 0
   allocate (made)
   call new_averager(window, short_term /= 0, sampled /= 0, depth, threshold, made, status)
   if (status%failed()) then
      deallocate (made)
   else
      object => made
      call register(object, handle)
   end if
   call report(status, code, message)
end subroutine pyplume_averager_create

!> Add `n` hours, and return the `kept` means that they close: all of them, or none. `m` is the
!> number of cells if the fields are sampled, and otherwise 1.
subroutine pyplume_averager_add(handle, fields, variances, valid, role, threads, kept, cells, m, &
                                n, means, errors, code, message)
   use pyplume_averager, only: averager
   use pyplume_averager_handle, only: find_averager
   use pyplume_kinds, only: sp, wp
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: handle, threads, kept, cells, m, n
   real(wp), intent(in) :: fields(cells, n), variances(m, n)
   integer, intent(in) :: valid(n), role(n)
   real(sp), intent(out) :: means(cells, kept), errors(m, kept)
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(averager), pointer :: found
   type(status_type) :: status

   call find_averager(handle, found, status)
   call status%require(threads > 0, "threads must be at least 1")
   if (.not. status%failed()) then
      call found%add(fields, variances, valid /= 0, role, threads, means, errors, status)
   end if
   call report(status, code, message)
end subroutine pyplume_averager_add

!> The means of the given ranks, 1 being the highest, and their numbers. A rank for which there
!> are too few means has the number 0. `m` is `n` for sampled fields, and otherwise 0.
subroutine pyplume_averager_ranked(handle, ranks, cells, m, n, values, numbers, errors, code, &
                                   message)
   use pyplume_averager, only: averager
   use pyplume_averager_handle, only: find_averager
   use pyplume_kinds, only: sp
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: handle, cells, m, n
   integer, intent(in) :: ranks(n)
   real(sp), intent(out) :: values(n, cells), errors(m, cells)
   integer, intent(out) :: numbers(n, cells), code
   character(len=256), intent(out) :: message
   type(averager), pointer :: found
   type(status_type) :: status

   call find_averager(handle, found, status)
   if (.not. status%failed()) call found%highest%ranked(ranks, values, numbers, errors, status)
   call report(status, code, message)
end subroutine pyplume_averager_ranked

!> How many means had a valid hour, and how many of them were above each threshold.
subroutine pyplume_averager_counts(handle, cells, n, counted, exceedances, code, message)
   use pyplume_averager, only: averager
   use pyplume_averager_handle, only: find_averager
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   integer, intent(in) :: handle, cells, n
   integer, intent(out) :: counted, exceedances(cells, n), code
   character(len=256), intent(out) :: message
   type(averager), pointer :: found
   type(status_type) :: status

   call find_averager(handle, found, status)
   if (.not. status%failed()) then
      call status%require(all(shape(found%exceedances) == [cells, n]), "exceedances' shape differs")
      if (.not. status%failed()) exceedances = found%exceedances
      counted = found%counted
   end if
   call report(status, code, message)
end subroutine pyplume_averager_counts

!> Which of `count` values, from the highest down, is a percentile.
subroutine pyplume_percentile_rank(percent, count, rank)
   use pyplume_highest, only: rank_of_percentile
   use pyplume_kinds, only: wp
   implicit none(type, external)
   real(wp), intent(in) :: percent
   integer, intent(in) :: count
   integer, intent(out) :: rank

   rank = rank_of_percentile(percent, max(count, 1))
end subroutine pyplume_percentile_rank
